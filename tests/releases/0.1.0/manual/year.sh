stodola year krosno
