stodola run solar-desalination --set membrane.salinity=0.04
stodola curve solar-desalination
