"""A chart has eight colours. Further classes differ in shape too."""

_COLOURS = 8
_SYMBOLS = ("circle", "diamond", "square", "cross", "circle-open", "diamond-open", "square-open")
_DASHES = ("solid", "dash", "dot", "dashdot")


def symbol(place: int) -> str:
    return _SYMBOLS[place // _COLOURS % len(_SYMBOLS)]


def dash(place: int) -> str:
    return _DASHES[place // _COLOURS % len(_DASHES)]
