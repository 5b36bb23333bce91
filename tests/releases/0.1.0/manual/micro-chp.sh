stodola run micro-chp --set house.heat=30
stodola curve micro-chp
