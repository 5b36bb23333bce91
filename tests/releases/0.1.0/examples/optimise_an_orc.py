"""Sensitivities, the best design, and the best working fluid for the reference ORC."""

from reference_plants import orc

from stodola.studies import screen

plant = orc().variant({"condensate.p": None, "condenser.pinch": 5})
print(plant.solve().sensitivity(of=["power_net", "evaporator.pinch"], to=["live.p", "oil_out.T"]))

vary, limits = {"live.p": (1, 40), "oil_out.T": (200, 280)}, {"evaporator.pinch": (10, None)}
best = plant.optimize(maximize="power_net", vary=vary, subject_to=limits)
print(f"{best['power_net']:.0f} kW at {best.inputs}, held by {best.binding}")

print(screen(plant, "live", ["MDM", "MM", "Toluene"], maximize="power_net", vary=vary, subject_to=limits))
