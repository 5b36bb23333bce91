stodola run steam-6
stodola run steam-11 --variant "reheat+preheat+two-stage"
stodola curve steam-14.7
