from bi_pipeline_tests.interface import public_names, released_names


def test_every_released_name_is_still_there():
    released = released_names()
    assert ("table payslip_facts", "thirteenth_returned") in released
    assert released - set(public_names()) == set()
