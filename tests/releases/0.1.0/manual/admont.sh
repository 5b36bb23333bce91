stodola run admont
stodola run admont --variant "BM DMT"
stodola curve admont --variant buildable
