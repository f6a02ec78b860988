"""The table of stop attributes reaches every part that must know of one."""

import pytest

import gpu_brkga as gb
from gpu_brkga.api.keywords import InstanceOptions
from gpu_brkga.model.problem import features
from gpu_brkga.model.problem.digest import fingerprint
from gpu_brkga.model.problem.stops import STOP_ATTRIBUTES, WEIGHT
from gpu_brkga.search.fleet.layout import dtype_of


@pytest.mark.parametrize("attribute", STOP_ATTRIBUTES, ids=lambda attribute: attribute.keyword)
def test_a_column_a_keyword_and_a_stop_give_the_same_problem(write, attribute):
    title = attribute.titles[0].split(",")[0]

    options = {"capacity": 9, "objective": "cost", "allow_unserved": True}
    options |= {"volume": 9} if attribute.dimension == "volume" else {}

    def listed(amount):
        text = f"x,y,weight,{title}\n0,0,,\n900,0,1,{amount}\n"
        return gb.read(write(text.replace("weight,weight", "other,weight")), **options)

    stops = [gb.Stop(x=0, y=0), gb.Stop(x=900, y=0, **{"weight": 1, attribute.role: 7})]
    by_keyword = listed(2).with_options(**{attribute.keyword: [0, 7]})
    by_stops = gb.Instance.from_stops(stops, **options)
    assert fingerprint(listed(7)) == fingerprint(by_keyword) == fingerprint(by_stops)
    assert fingerprint(listed(7)) != fingerprint(listed(2))
    assert attribute.keyword in InstanceOptions.__annotations__


def test_the_kernels_have_a_field_for_each_attribute():
    fields = {*dtype_of("Customer").names, *dtype_of("Parcels").names}
    assert {one.kernel_field for one in STOP_ATTRIBUTES} <= fields


@pytest.mark.parametrize("use", [gb.solve, gb.exact])
def test_a_feature_that_no_solver_declares_is_refused_and_never_dropped(monkeypatch, use):
    class Pallets:
        feature, default, __hash__, __eq__ = "pallets", 0, WEIGHT.__hash__, WEIGHT.__eq__

    monkeypatch.setattr(features, "STOP_ATTRIBUTES", [Pallets()])
    with pytest.raises(gb.InputError, match="does not model pallets"):
        use(gb.Instance.from_coordinates([(0, 0), (1, 0)], weights=1, capacity=2))
