import pytest

from annotations.layouts.label_codes import name_of


@pytest.mark.parametrize("code", ["12", "012", "12.0", " +12", "1.200000000000000000e+01"])
def test_a_code_is_the_same_however_its_number_is_written(code):
    assert name_of(code, {"12": "fall", "1.2": "other"}) == "fall"
