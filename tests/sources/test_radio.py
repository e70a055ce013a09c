# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio.dabradar.errors import RadarError
from gnuradio.dabradar.sources.radio import driver_of


def test_the_driver_is_found_among_other_arguments():
    assert driver_of("numchan=1 bias=1,rtl=0") == "rtl"
    assert driver_of("soapy=0,driver=rtl") == "soapy"


@pytest.mark.parametrize("device", ["", "0", "rtlsdr=0", "RTL=0", "bias=1", "rtl=0 rtl=1"])
def test_arguments_must_name_one_radio(device):
    with pytest.raises(RadarError, match="must name one radio"):
        driver_of(device)
