stodola export krosno plant.toml
stodola run plant.toml --set live.p="0.9 MPa" --tables design.xlsx --save design.toml
stodola run admont --off-design heat=1500 --free oil_supply.m
stodola sweep plant.toml --over water_return.T=45:65:5 --output live.p
stodola optimize plant.toml --maximize power_net --vary live.p=4:13 --subject-to evaporator.pinch=20: --save best.toml
