"""Settles kind and substance together: each can correct the other, and the shape can correct both."""

from ifc_extract.takeoff.classification.kind import WhatItIs
from ifc_extract.takeoff.classification.knowledge import knowledge
from ifc_extract.takeoff.classification.shape import Shape
from ifc_extract.takeoff.classification.substance import MadeOf

_FRAME = ("beam", "column", "member", "slab", "plate")
# No concrete member is this slight. Detailers draw cast-in rails, tubes and pads with a concrete part's tools.
_SLIGHTEST_SECTION, _SMALLEST_VOLUME = 0.004, 0.003
# No lorry carries a wall panel this tall.
_TALLEST_PANEL = 20.0


def assume_substance(kind: str, shape: Shape | None, load_bearing: bool | None) -> MadeOf | None:
    """What such an element is usually made of."""
    for assumption in knowledge().assumptions:
        fits = not assumption.shape or (shape is not None and shape.fits(assumption.shape))
        if kind in assumption.kinds and fits and assumption.load_bearing in (None, load_bearing):
            why = "its shape" if assumption.shape else f"what a {kind} usually is"
            return MadeOf(assumption.substance, f"{why}, as the model names no known material", guessed=True)
    return None


def kind_for_substance(what: WhatItIs, made_of: MadeOf, shape: Shape | None) -> WhatItIs:
    """Carpet drawn as a slab is a finish, and a roof of concrete is a slab."""
    if made_of.substance == "concrete" and what.term in _FRAME and shape is not None and _is_slight(shape):
        return WhatItIs("fixing", "being too slight for a concrete member", True, True)
    term = knowledge().becomes.get(what.term, {}).get(made_of.substance, what.term)
    if term == "slab" and what.term == "plate" and shape is not None and shape.height > shape.width:
        term = "wall"
    if term == what.term:
        return what
    return WhatItIs(term, f"{what.why} made of {made_of.substance}", what.guessed or made_of.guessed)


def substance_for_shape(kind: str, made_of: MadeOf, shape: Shape | None) -> MadeOf:
    """A wall drawn through many storeys is cast, whatever its material is called."""
    if kind == "wall" and made_of.method == "precast" and shape is not None and shape.height > _TALLEST_PANEL:
        return made_of._replace(method="cast", why=f"being too tall to be precast, despite {made_of.why}", guessed=True)
    return made_of


def _is_slight(shape: Shape) -> bool:
    return shape.volume > 0 and (shape.section < _SLIGHTEST_SECTION or shape.volume < _SMALLEST_VOLUME)
