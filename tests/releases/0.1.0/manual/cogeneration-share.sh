stodola run cofiring --variant biomass-20
