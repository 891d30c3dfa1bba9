"""What `SampleResult.details` and `LotResult.details` hold under each standard.

A sample that has no figures at all (see its `reasons`) has empty details. Dictionaries of figures
are keyed by characteristic, with None where a figure cannot be had. Where further figures are asked
for, the details of every standard also hold `further`: a `figures.Further`.
"""

from typing import Any, NotRequired, TypedDict

from colorimetry.messages import MessageJSON
from colorimetry.methods.results import Counts
from colorimetry.objects import Figures

Triple = list[float | None]


class Span(TypedDict):
    """The range that all of a sample's spectra cover, and their widest step in 380–780, in nm."""

    first: float
    last: float
    step: float


class PaintView(TypedDict):
    """Sample and reference under one illuminant.

    `sample` and `reference` hold X Y Z x y L a b C h, and dominant, complementary and purity
    where the standard has them; in the corrected mode they are the corrected ones. `differences`
    holds the standard's dL … dE2000, and is empty without a reference. `white` is Xn, Yn, Zn.
    """

    illuminant: str
    white: Triple
    sample: Figures
    reference: Figures | None
    differences: Figures
    swatch: str
    reference_swatch: str


class PaintPoint(TypedDict):
    """One reading. `dE76` is its distance to the sample's mean."""

    key: str
    position: str
    lab: Triple
    dE76: float | None


class Metamerism(TypedDict):
    """`grade` is "free" (up to 0.5), "untrained" (up to 1.0) or "metameric".

    It and `words` are None where the sample, or its metamerism, can have no verdict, and
    where they would speak well of a sample that fails.
    """

    illuminants: list[str]
    index: float
    grade: str | None
    words: MessageJSON | None


class Stage(TypedDict):
    """`figures` holds change_dE76 and the like. `grade` is a name from the specification's scale.

    `spread` is the largest ΔE*ab from a reading to the stage's mean. The keys of `uncertainty`
    are dE76 and the like. `lab` is in the specification's mode, as the panel's own colour is.
    """

    stage: float
    lab: Triple
    figures: Figures
    grade: str | None
    counts: Counts
    spread: float
    verdict: str
    swatch: str
    uncertainty: NotRequired[dict[str, Any]]


class Exposure(TypedDict):
    """`against` is "before" or "control", and `control` that panel's key. `stages` ascend.

    `rho0` is what the changes were corrected by, if they were.
    """

    name: str
    unit: str
    against: str
    control: str
    formula: str
    stages: list[Stage]
    rho0: NotRequired[float | None]


class PaintDetails(TypedDict):
    """ГОСТ Р 71216, ГОСТ Р 52489 and GB 11186.3.

    `views` has the main illuminant first; an illuminant that the sample's coordinates cannot give
    has no view, and `unavailable` says so. `geometry` and `specular` are empty where nothing
    states them. `span` is None for a colorimeter. `rho0` is None unless the correction was made.
    `spread` is the largest ΔE*ab from a point to the mean. `points_needed` is table 3's, if it
    applies and can be told. `description` is table 4's. `variant` is GB's method "a" or "b", else
    empty.
    """

    conditions: dict[str, Any]
    geometry: str
    specular: str
    span: Span | None
    rho0: float | None
    views: list[PaintView]
    points: list[PaintPoint]
    spread: float | None
    points_needed: int | None
    area_ratio: float | None
    description: MessageJSON | None
    metamerism: Metamerism | None
    unavailable: list[MessageJSON]
    variant: str
    coating: NotRequired[str]
    exposure: NotRequired[Exposure]


class Specimen(TypedDict):
    """`figures` holds X Y Z x y z L a b, and specimen_dL … specimen_dE if there is a nominal.

    They are of the mean of its repeats, whose `keys` start with `key`. `scatter` is the largest
    ΔE*ab from a repeat to that mean.
    """

    key: str
    position: str
    figures: Figures
    verdict: str
    swatch: str
    keys: NotRequired[list[str]]
    scatter: NotRequired[float]


class GlassDetails(TypedDict):
    """ГОСТ 32278, for one product.

    `mean` and `nominal` hold X Y Z x y z L a b. `spread` holds product_dL … product_dE. The
    product's own `figures` are its mean, its spread, and the largest of each specimen deviation.
    """

    conditions: dict[str, Any]
    quantity: str
    illuminant: str
    observer: int
    white: Triple
    span: Span | None
    nominal: Figures | None
    specimens: list[Specimen]
    specimens_needed: int
    mean: Figures
    spread: Figures


class Pair(TypedDict):
    """Two products: their keys, their names, and lot_dL … lot_dE between their means."""

    samples: list[str]
    names: list[str]
    figures: Figures
    verdict: str


class LotDetails(TypedDict):
    """ГОСТ 32278 6.4.6 and 8.4.

    `worst` is the pair with the largest of each of lot_dL … lot_dE. `pairs` is every pair of a lot
    of up to ten products, and is empty for a larger one. `failing` is at most 50 pairs, the
    largest ΔE* first, of the `failing_count` that do not conform. `left_out` are the keys of
    products that are uneven or have no L*, a*, b*. `reasons` say why not all pairs are judged.
    `compared` are the keys of the products that were held against each other. A lot that is
    `one_of_several` in its job was not compared with the others.
    """

    pair_count: int
    worst: dict[str, Pair]
    pairs: list[Pair]
    failing: list[Pair]
    failing_count: int
    left_out: list[str]
    reasons: list[MessageJSON]
    compared: NotRequired[list[str]]
    one_of_several: NotRequired[bool]


class LampRepeat(TypedDict):
    """`figures` holds x y u v cct duv dC_uv Ra."""

    key: str
    position: str
    figures: Figures


class LampSource(TypedDict):
    """The reference source: `kind` is "planckian" or "daylight"."""

    kind: str
    cct: float
    words: MessageJSON


class LampDetails(TypedDict):
    """ГОСТ Р 8.827. The lamp's `figures` hold x y u v cct duv dC_uv Ra R1 … R14 Ri_min.

    `ri` is R1–R14 as integers, or None with no CCT. Unless `valid`, the indices are informative.
    """

    span: Span | None
    reference: LampSource | None
    valid: bool
    ri: list[int] | None
    repeats: list[LampRepeat]
