stodola curve krosno --tables curve.csv
stodola sweep admont --over water_return.T=50,60 --output live.p --tables sweep.csv
stodola exergy steam-6 --ambient 0
stodola validate cgam
