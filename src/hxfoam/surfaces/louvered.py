"""j and f of louvered fins on flat tubes, in air.

Re is on the louver pitch throughout, and D_h is 4·flow area·depth / heat-transfer area. The symbols are F_p fin pitch,
F_h fin height, F_d flow depth, δ fin thickness, T_p tube pitch, L_p louver pitch, L_l louver length, θ louver angle in
degrees, and L_h = L_p·sin θ louver height. Power laws continue unchanged outside their range.
"""

import numpy as np

from hxfoam.physics.numerics import Array, Values
from hxfoam.surfaces.correlation import Correlation, Limit
from hxfoam.surfaces.passages import Passages

MM = 1e-3


def chang_wang_j(reynolds: Array, fins: Passages, prandtl: Values) -> Array:
    """Chang and Wang (1997), corrugated fins, with lengths in louver pitches:

    j = Re^−0.49 (θ/90)^0.27 F_p^−0.14 F_h^−0.29 F_d^−0.23 L_l^0.68 T_p^−0.28 δ^−0.05
    """
    return reynolds**-0.49 * _shape(
        fins, angle=0.27, pitch=-0.14, height=-0.29, length=-0.23, louver_length=0.68, repeat=-0.28, thickness=-0.05
    )


def chang_2000_f(reynolds: Array, fins: Passages, prandtl: Values) -> Array:
    """Chang, Hsu, Lin and Wang (2000): one formula below Re = 150 and another above.

    They jump there by tens of percent, either way, so a power law bridges them from Re = 130 to 230, and the lower
    one is kept from falling below the end of the bridge. Below Re = 50, where its logarithm heads for a pole,
    f·Re is constant.
    """
    start = 130.0
    end = 230.0
    floor = 50.0
    slow = np.clip(reynolds, floor, start)
    upper = _chang_upper(np.maximum(reynolds, end), fins)
    lower = np.maximum(_chang_lower(slow, fins) * np.maximum(floor / reynolds, 1), upper)
    weight = np.clip(np.log(reynolds / start) / np.log(end / start), 0, 1)
    return lower ** (1 - weight) * upper**weight


def _chang_lower(reynolds: Array, fins: Passages) -> Array:
    """Return Chang's f below Re = 150, where D_m = T_p − F_h is the tube's thickness:

    f = 14.39 Re^(−0.805 F_p/F_h) ln(1 + F_p/L_p)^3.04 ln((δ/F_p)^0.48 + 0.9)^−1.435 (D_h/L_p ln(0.5 Re))^−3.01
        (F_p/L_l)^−0.308 (F_d/L_l)^−0.308 exp(−0.1167 T_p/D_m) θ^0.35
    """
    return (
        14.39
        * reynolds ** (-0.805 * fins.pitch / fins.height)
        * np.log(1 + fins.pitch / fins.louver_pitch) ** 3.04
        * np.log(_chang_blockage(fins) ** 0.48 + 0.9) ** -1.435
        * (fins.hydraulic_diameter / fins.louver_pitch * np.log(0.5 * reynolds)) ** -3.01
        * (fins.pitch * fins.length / fins.louver_length**2) ** -0.308
        * np.exp(-0.1167 * fins.repeat / (fins.repeat - fins.height))
        * _degrees(fins) ** 0.35
    )


def _chang_upper(reynolds: Array, fins: Passages) -> Array:
    """Return Chang's f above Re = 150, where D_m = T_p − F_h is the tube's thickness:

    f = 4.97 Re^(0.6049 − 1.064/θ^0.2) ln((δ/F_p)^0.5 + 0.9)^−0.527 (D_h/L_p ln(0.3 Re))^−2.966
        (F_p/L_l)^(−0.7931 T_p/F_h) (T_p/D_m)^−0.0446 ln(1.2 + (L_p/F_p)^1.4)^−3.553 θ^−0.477
    """
    return (
        4.97
        * reynolds ** (0.6049 - 1.064 / _degrees(fins) ** 0.2)
        * np.log(_chang_blockage(fins) ** 0.5 + 0.9) ** -0.527
        * (fins.hydraulic_diameter / fins.louver_pitch * np.log(0.3 * reynolds)) ** -2.966
        * (fins.pitch / fins.louver_length) ** (-0.7931 * fins.repeat / fins.height)
        * (fins.repeat / (fins.repeat - fins.height)) ** -0.0446
        * np.log(1.2 + (fins.louver_pitch / fins.pitch) ** 1.4) ** -3.553
        * _degrees(fins) ** -0.477
    )


def _chang_blockage(fins: Passages) -> float:
    """Return δ/F_p, kept clear of the formula's pole at 0.01."""
    return max(fins.thickness / fins.pitch, 0.015)


def kim_bullard_j(reynolds: Array, fins: Passages, prandtl: Values) -> Array:
    """Kim and Bullard (2002), with lengths in louver pitches:

    j = Re^−0.487 (θ/90)^0.257 F_p^−0.13 F_h^−0.29 F_d^−0.235 L_l^0.68 T_p^−0.279 δ^−0.05
    """
    return reynolds**-0.487 * _shape(
        fins, angle=0.257, pitch=-0.13, height=-0.29, length=-0.235, louver_length=0.68, repeat=-0.279, thickness=-0.05
    )


def kim_bullard_f(reynolds: Array, fins: Passages, prandtl: Values) -> Array:
    """Kim and Bullard (2002), with lengths in louver pitches:

    f = Re^−0.781 (θ/90)^0.444 F_p^−1.682 F_h^−1.22 F_d^0.818 L_l^1.97
    """
    return reynolds**-0.781 * _shape(fins, angle=0.444, pitch=-1.682, height=-1.22, length=0.818, louver_length=1.97)


def dong_2007_j(reynolds: Array, fins: Passages, prandtl: Values) -> Array:
    """Dong et al. (2007), with lengths in louver pitches:

    j = 0.26712 Re^−0.1944 (θ/90)^0.257 F_p^−0.5177 F_h^−1.9045 L_l^1.7159 F_d^−0.2147 δ^−0.05
    """
    shape = _shape(
        fins, angle=0.257, pitch=-0.5177, height=-1.9045, louver_length=1.7159, length=-0.2147, thickness=-0.05
    )
    return 0.26712 * reynolds**-0.1944 * shape


def dong_2007_f(reynolds: Array, fins: Passages, prandtl: Values) -> Array:
    """Dong et al. (2007), with lengths in louver pitches:

    f = 0.54486 Re^−0.3068 (θ/90)^0.444 F_p^−0.9925 F_h^0.5458 L_l^−0.2003 F_d^0.0688
    """
    shape = _shape(fins, angle=0.444, pitch=-0.9925, height=0.5458, louver_length=-0.2003, length=0.0688)
    return 0.54486 * reynolds**-0.3068 * shape


def davenport_j(reynolds: Array, fins: Passages, prandtl: Values) -> Array:
    """Davenport (1983), with lengths in mm: j = 0.249 Re^−0.42 L_h^0.33 (L_l/F_h)^1.1 F_h^0.26."""
    louver_fraction = fins.louver_length / fins.height
    return (
        0.249
        * reynolds**-0.42
        * (_louver_height(fins) / MM) ** 0.33
        * louver_fraction**1.1
        * (fins.height / MM) ** 0.26
    )


def davenport_f(reynolds: Array, fins: Passages, prandtl: Values) -> Array:
    """Davenport (1983), with lengths in mm:

    f = 5.47 Re^−0.72 L_h^0.37 (L_l/F_h)^0.89 L_p^0.2 F_h^0.23     for Re from 70 to 900
    f = 0.494 Re^−0.39 (L_h/L_p)^0.33 (L_l/F_h)^1.1 F_h^0.46       for Re from 1000 to 4000

    The two differ there by up to 30 %, so the change is made where they cross: f is the larger.
    """
    louver_fraction = fins.louver_length / fins.height
    height = fins.height / MM
    louver_height = _louver_height(fins) / MM
    pitch = fins.louver_pitch / MM
    lower = 5.47 * reynolds**-0.72 * louver_height**0.37 * louver_fraction**0.89 * pitch**0.2 * height**0.23
    upper = 0.494 * reynolds**-0.39 * (louver_height / pitch) ** 0.33 * louver_fraction**1.1 * height**0.46
    return np.maximum(lower, upper)


def achaichia_cowell_j(reynolds: Array, fins: Passages, prandtl: Values) -> Array:
    """Achaichia and Cowell (1988), with lengths in louver pitches: St = 1.54 Re^−0.57 F_p^−0.19 T_p^−0.11 L_h^0.15."""
    shape = _shape(fins, angle=0, pitch=-0.19, repeat=-0.11) * np.sin(fins.louver_angle) ** 0.15
    return 1.54 * reynolds**-0.57 * shape * prandtl ** (2 / 3)


def achaichia_cowell_f(reynolds: Array, fins: Passages, prandtl: Values) -> Array:
    """Achaichia and Cowell (1988), with lengths in mm:

    f = 0.895 f_A^1.07 F_p^−0.22 L_p^0.25 T_p^0.26 L_h^0.33, where f_A = 596 Re^(0.318 log₁₀ Re − 2.25)

    Below Re = 150 it continues as Re^−1.17, the slope of their separate low-Re formula, which would jump. Above 3000
    it is constant, since f_A turns upward.
    """
    inside = np.clip(reynolds, 150, 3000)
    f_a = 596 * inside ** (0.318 * np.log10(inside) - 2.25)
    shape = (
        (fins.pitch / MM) ** -0.22
        * (fins.louver_pitch / MM) ** 0.25
        * (fins.repeat / MM) ** 0.26
        * (_louver_height(fins) / MM) ** 0.33
    )
    return 0.895 * f_a**1.07 * shape * np.minimum(reynolds / 150, 1) ** -1.17


def _shape(fins: Passages, angle: float, **exponents: float) -> float:
    """Return (θ/90)^angle times each named length, in louver pitches, raised to its exponent."""
    lengths = [(getattr(fins, name) / fins.louver_pitch) ** exponent for name, exponent in exponents.items()]
    return float((_degrees(fins) / 90) ** angle * np.prod(lengths))


def _degrees(fins: Passages) -> float:
    return float(np.degrees(fins.louver_angle))


def _louver_height(fins: Passages) -> float:
    return float(fins.louver_pitch * np.sin(fins.louver_angle))


def _louver_pitch(fins: Passages) -> float:
    return fins.louver_pitch


def _limits(angle: tuple[float, float], **millimetres: tuple[float, float]) -> tuple[Limit[Passages], ...]:
    def length(name: str, low: float, high: float) -> Limit[Passages]:
        words = {"length": "flow depth", "repeat": "tube pitch"}.get(name, name.replace("_", " "))
        return Limit(f"{words} in mm", lambda fins: getattr(fins, name) / MM, low, high)

    return (Limit("louver angle in degrees", _degrees, *angle), *(length(k, *span) for k, span in millimetres.items()))


# The two Chang papers fit the same 91 cores.
_CHANG_LIMITS = _limits(
    angle=(8.4, 35), pitch=(0.51, 3.33), height=(6, 20), length=(15.6, 50), louver_pitch=(0.5, 3), repeat=(7.5, 25)
)
# Their f has the tube pitch over the fin height in an exponent, so it diverges for tubes thicker than theirs.
# No source at hand gives their tubes; this is our estimate for such cores.
_CHANG_TUBES = Limit[Passages](
    "tube thickness in mm", lambda fins: (fins.repeat - fins.height) / MM, 1.5, 5, is_assumed=True
)

CORRELATIONS: tuple[Correlation[Passages], ...] = (
    Correlation(
        name="chang-wang",
        kind="louvered",
        source="Chang and Wang (1997), Int. J. Heat Mass Transfer 40",
        reynolds_length=_louver_pitch,
        reynolds_range=(100, 3000),
        j=chang_wang_j,
        f=None,
        j_accuracy=0.15,  # 89 % of the data
        f_accuracy=np.nan,
        limits=_CHANG_LIMITS,
    ),
    Correlation(
        name="chang-2000",
        kind="louvered",
        source="Chang, Hsu, Lin and Wang (2000), Int. J. Heat Mass Transfer 43",
        reynolds_length=_louver_pitch,
        reynolds_range=(100, 5000),
        j=None,
        f=chang_2000_f,
        j_accuracy=np.nan,
        f_accuracy=0.20,  # 83 % of their data are within 0.15
        limits=(*_CHANG_LIMITS, _CHANG_TUBES),
    ),
    Correlation(
        name="kim-bullard",
        kind="louvered",
        source="Kim and Bullard (2002), Int. J. Refrigeration 25",
        reynolds_length=_louver_pitch,
        reynolds_range=(100, 600),
        j=kim_bullard_j,
        f=kim_bullard_f,
        j_accuracy=0.145,
        f_accuracy=0.07,
        limits=(
            *_limits(angle=(15, 29), pitch=(1, 1.4), length=(16, 24)),
            Limit("fin pitch over louver pitch", lambda fins: fins.pitch / fins.louver_pitch, 0, 1),
        ),
    ),
    Correlation(
        name="dong-2007",
        kind="louvered",
        source="Dong et al. (2007), multi-louvered fins",
        reynolds_length=_louver_pitch,
        reynolds_range=(200, 2500),
        j=dong_2007_j,
        f=dong_2007_f,
        j_accuracy=0.10,  # both for 95 % of the data
        f_accuracy=0.12,
        limits=(
            *_limits(angle=(22, 28), pitch=(2, 2.75), height=(7, 10), length=(36.6, 65), thickness=(0.15, 0.2)),
            Limit("louver pitch over fin pitch", lambda fins: fins.louver_pitch / fins.pitch, 0, 1),
        ),
    ),
    Correlation(
        name="davenport",
        kind="louvered",
        source="Davenport (1983), AIChE Symposium Series",
        reynolds_length=_louver_pitch,
        reynolds_range=(300, 4000),  # of j; f starts at 70
        j=davenport_j,
        f=davenport_f,
        j_accuracy=0.06,  # both for 95 % of the data
        f_accuracy=0.10,
        limits=_limits(angle=(8.4, 35), height=(7.5, 12.7), length=(40, 40), louver_pitch=(1.5, 3)),
        unconfirmed=("f",),
    ),
    # Measured on plate fins that the tubes pierce. Chang et al. (2000) find its f twice too high on their wider data.
    Correlation(
        name="achaichia-cowell",
        kind="louvered",
        source="Achaichia and Cowell (1988), Exp. Thermal Fluid Sci. 1",
        reynolds_length=_louver_pitch,
        reynolds_range=(150, 3000),
        j=achaichia_cowell_j,
        f=achaichia_cowell_f,
        j_accuracy=0.10,
        f_accuracy=0.10,
        limits=_limits(angle=(20, 30), pitch=(1.65, 3.33), length=(20.8, 41.6), louver_pitch=(0.81, 1.4)),
        unconfirmed=("j", "f"),
    ),
)
