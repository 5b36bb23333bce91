"""Size a plant from its file, store the design, and run it off-design later."""

from pathlib import Path
from tempfile import TemporaryDirectory

from stodola.flowsheet import load_plant, load_solution, save_solution

design = load_plant(Path(__file__).with_name("backpressure_plant.toml"), "5 MW").solve()

with TemporaryDirectory() as folder:
    save_solution(design, Path(folder) / "design.toml")
    stored = load_solution(Path(folder) / "design.toml")  # on another day, or on another machine

for supply in (75, 85, 95):
    point = stored.off_design({"heat": "10 MW", "supply.T": supply}, free=["power_net"])
    print(f"10 MW of heat at {supply} °C gives {point['power_net']:.0f} kW, with {point['live.p']:.1f} bar live steam")
