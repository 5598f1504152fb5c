"""The discretisation that a case was solved with, from its fvSchemes."""

import contextlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hxfoam.cfd.user_case.dictionaries import read_dictionary
from hxfoam.mesh.foamfile import Dictionary, FoamFileError, exists

Words = Sequence[str]


@dataclass(frozen=True)
class GradScheme:
    least_squares: bool = False  # otherwise Gauss's theorem with linear interpolation
    limiter: float = 0.0  # the coefficient of cellLimited, which stands in for all limited gradients; 0 for none


@dataclass(frozen=True)
class ConvectionScheme:
    name: str
    gradient: GradScheme
    coefficient: float = 1.0  # of limitedLinear and Gamma


@dataclass(frozen=True)
class LaplacianScheme:
    harmonic: bool  # whether the diffusivity is interpolated harmonically; otherwise linearly
    correction: float  # for non-orthogonality, as the coefficient of `limited`: 0 is uncorrected, and 1 corrected
    gradient: GradScheme


@dataclass(frozen=True, eq=False)
class Schemes:
    """A case's fvSchemes.

    A term that is not found gets `Gauss linear corrected`, or the convection scheme `unknown`.
    """

    entries: Dictionary

    @classmethod
    def read(cls, case: Path, region: str = "") -> "Schemes | None":
        """Read a region's fvSchemes. Return None if the case has none."""
        name = Path("system", region, "fvSchemes")
        return cls(read_dictionary(case, str(name))) if exists(case / name) else None

    def gradient(self, term: str) -> GradScheme:
        """Return the gradient scheme of a term such as grad(U), or of a named entry such as `limited`."""
        words = self._words("gradSchemes", term)
        is_limited = any("Limited" in word for word in words)
        return GradScheme(any(word.endswith("eastSquares") for word in words), _last_number(words) * is_limited)

    def convection(self, field: str) -> ConvectionScheme:
        words = self._words("divSchemes", f"div(phi,{field})")
        name, *arguments = [word for word in words if word not in ("bounded", "Gauss")] or ["unknown"]
        names_its_gradient = name in ("linearUpwind", "linearUpwindV", "LUST") and arguments
        gradient = self.gradient(arguments[0] if names_its_gradient else f"grad({field})")
        return ConvectionScheme(name, gradient, _last_number(arguments[:1]))

    def laplacian(self, diffusivity: str, field: str) -> LaplacianScheme:
        words = self._words("laplacianSchemes", f"laplacian({diffusivity},{field})")
        correction = 0.0 if "uncorrected" in words or "orthogonal" in words else _last_number(words)
        return LaplacianScheme("harmonic" in words, correction, self.gradient(f"grad({field})"))

    @property
    def weights_pressure_by_resistance(self) -> bool:
        """Tell whether grad(p) gives a porous zone's face the pressure of the free air beside it."""
        return not {"weightedFlux", "localBlended"}.isdisjoint(self._words("gradSchemes", "grad(p)"))

    def _words(self, group: str, term: str) -> Words:
        """Look up a term's entry as OpenFOAM does: by name, then by pattern, then the default."""
        with contextlib.suppress(FoamFileError):
            schemes = self.entries.child(group)
            by_key = {key: Dictionary(schemes.path, key) for key in schemes.entries}
            found = Dictionary(schemes.path, entries={**by_key}).matching(term)
            words: list[str] = []
            for item in schemes.items(found.place if found else "default"):
                if isinstance(item, list) and words:  # the parser splits grad(U) into a word and a list
                    words[-1] += f"({' '.join(map(str, item))})"
                else:
                    words.append(str(item))
            return words
        return []


def _last_number(words: Words) -> float:
    """Return the last number among these words, or 1 if there is none."""
    numbers = [word for word in words if re.fullmatch(r"\d+\.?\d*|\.\d+", word)]
    return float(numbers[-1]) if numbers else 1.0
