"""Every format, in the order of asking: the surest signatures first, the plain table last."""

from colorimetry.formats import (
    agilent,
    avantes,
    cgats,
    cxf,
    field_spectrometers,
    hopoocolor,
    jasco,
    jcamp,
    konica_minolta,
    lbnl,
    mif,
    nix,
    ocean_optics,
    own_table,
    perkinelmer,
    plain,
    qtx,
    sekonic,
    shimadzu,
    thermo,
    tm27,
    uprtek,
    xtf,
)
from colorimetry.formats.native import galactic
from colorimetry.formats.native import perkinelmer as perkinelmer_sp
from colorimetry.formats.native import shimadzu as shimadzu_spc
from colorimetry.formats.native.binary import NativeFormat

NATIVE_FORMATS = (shimadzu_spc.FORMAT, perkinelmer_sp.FORMAT, galactic.FORMAT)
FORMATS = (
    cxf.FORMAT,
    tm27.FORMAT,
    own_table.FORMAT,
    cgats.FORMAT,
    jcamp.FORMAT,
    qtx.FORMAT,
    xtf.FORMAT,
    mif.FORMAT,
    lbnl.FORMAT,
    ocean_optics.FORMAT,
    perkinelmer.FORMAT,
    jasco.FORMAT,
    field_spectrometers.SPECTRAL_EVOLUTION,
    field_spectrometers.SVC,
    sekonic.FORMAT,
    hopoocolor.FORMAT,
    uprtek.FORMAT,
    avantes.FORMAT,
    konica_minolta.FORMAT,
    nix.FORMAT,
    thermo.FORMAT,
    agilent.FORMAT,
    shimadzu.FORMAT,
    plain.FORMAT,
)


def native_format(data: bytes) -> NativeFormat | None:
    return next((own for own in NATIVE_FORMATS if own.recognises(data)), None)
