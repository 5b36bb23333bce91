stodola optimize krosno --maximize power_net --vary live.p=4:13 --subject-to evaporator.pinch=20: --at-load 1=3000 --at-load 0.6=4000
