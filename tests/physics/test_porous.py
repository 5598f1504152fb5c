import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import curve_fit, nnls
from scipy.stats import t

from hxfoam.physics.fluids import constant_fluid
from hxfoam.physics.library import library_fluid
from hxfoam.physics.porous import fit_porous, heating_profile, pressure_drop_terms

AIR = constant_fluid(1.2, 1005, 1.8e-5, 0.026)
SPEED = np.linspace(1, 9, 9)
TERMS = pressure_drop_terms(AIR, 1.2 * SPEED, 0.05, 293.0, 293.0)


def law(speed, g, h):
    return 0.05 * (g * 1.8e-5 * speed + h * 0.6 * speed**2)


def test_recovers_exact_coefficients():
    fit = fit_porous(TERMS, law(SPEED, 2e7, 150))
    assert (fit.viscous, fit.inertial) == pytest.approx((2e7, 150))


def test_intervals_agree_with_scipy():
    measured = law(SPEED, 2e7, 150) * np.random.default_rng(2).normal(1, 0.03, 9)
    best, covariance = curve_fit(law, SPEED, measured, p0=(2e7, 150), sigma=measured)
    half = t.ppf(0.975, 7) * np.sqrt(np.diag(covariance))
    assert np.array(fit_porous(TERMS, measured).intervals()) == pytest.approx(np.c_[best - half, best + half], rel=1e-4)


@pytest.mark.parametrize("power", [0.5, 1.4, 2.6])
def test_coefficients_are_never_negative(power):
    measured = 10 * SPEED**power
    design = np.c_[law(SPEED, 1e7, 0), law(SPEED, 0, 100)] / measured[:, None]
    fit = fit_porous(TERMS, measured)
    assert [fit.viscous / 1e7, fit.inertial / 100] == pytest.approx(nnls(design, np.ones(9))[0], abs=1e-9)


def test_heated_air_against_quadrature():
    air, flux, ntu = library_fluid("Air", 101325.0), 3.0, 2.0

    def temperature(x):
        return 380 - 90 * np.exp(-ntu * x)

    def gradient(x):
        speed = flux / air.density(temperature(x))
        return 2e7 * air.viscosity(temperature(x)) * speed + 75 * flux * speed

    expected = 0.05 * quad(gradient, 0, 1, epsrel=1e-5)[0] + flux**2 * (
        1 / air.density(temperature(1)) - 1 / air.density(290)
    )
    terms = pressure_drop_terms(
        air, flux, 0.05, 290.0, temperature(1), heating_profile(290.0, temperature(1), ntu, 0.0)
    )
    assert terms.total(2e7, 150) == pytest.approx(expected, rel=1e-4)
