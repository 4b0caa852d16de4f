from upigen.runtime import ANY, pick


def test_a_branch_with_fewer_levels_has_no_key_at_the_deeper_one():
    deep, shallow = {"Base": {"Sub": {"Grade": "A"}}}, {"Base": {"Grade": "A"}}
    assert [pick(document, ANY, ANY) for document in (deep, shallow)] == ["Sub", None]
