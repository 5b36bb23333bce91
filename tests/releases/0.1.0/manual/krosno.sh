stodola run krosno
stodola curve krosno
stodola year krosno --store 500
