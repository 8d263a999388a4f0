"""How results show themselves, as HTML and as figures. It is given plain data, so that every layer can use it."""
