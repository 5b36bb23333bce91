from stodola.cases import case

design = case("micro-chp").solve()
slowed = design.off_design({"house.heat": 35})
sliding = design.off_design({"house.heat": 35, "expander.speed": 3000}, free="live.T")
for part in (slowed, sliding):
    print(part["power_net"], part["expander.speed"], part["expander.mismatch"], part["live.p"])
