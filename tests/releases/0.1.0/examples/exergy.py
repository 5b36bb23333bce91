"""Where a wood-fired CHP plant loses its exergy, and what a fuel dryer changes."""

from stodola.cases import case
from stodola.studies import exergy

if __name__ == "__main__":
    for variant in ("base", "dryer"):
        result = exergy(case("steam-6", variant).solve(), T_ambient=5)
        print(f"{variant}: exergy efficiency {result['efficiency']:.1%}")
        print(result.tables["balance"].query("share > 0.01").round(3).to_string(index=False))
