import unitlink
from benchmarks.workload import PRODUCT


def test_the_benchmarks_product_is_the_reference_case(shared):
    assert unitlink.load_product(shared / "cases" / "profit-test" / "regular_rupiah.csv") == PRODUCT
