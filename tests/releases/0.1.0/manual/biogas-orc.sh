stodola run biogas-orc --set live.p=25
stodola curve biogas-orc
