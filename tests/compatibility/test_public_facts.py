from support.public_facts import facts, pinned


def test_nothing_that_a_program_may_rely_on_has_gone_or_changed():
    assert sorted(pinned() - set(facts())) == []


def test_nothing_becomes_public_by_accident():
    """A new argument must have a default. Pin it with `python -m support.public_facts`."""
    assert sorted(set(facts()) - pinned()) == []
