import numpy as np

from evaluation.stages.serializers import CurveSerializer
from harweb.web.renderers import JSONRenderer


def test_a_curve_is_sent_rounded_and_with_null_in_its_gaps():
    lane = np.array([[0.1234567, 0], [np.nan, 0], [np.inf, 0], [2, 0]], dtype=np.float32)
    curve = CurveSerializer({"name": "ratio", "activity": None, "values": lane.T[0]})
    assert b'"values":[0.12346,null,null,2.0]' in JSONRenderer().render(curve.data)
