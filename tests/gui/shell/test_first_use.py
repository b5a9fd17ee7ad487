from unittest.mock import Mock

from peakloom.gui.shell import first_use


def test_the_notice_shows_while_the_background_compiles(window, qtbot, monkeypatch):
    rehearsal = Mock(busy=True, have_compiled=True)
    monkeypatch.setattr(first_use, "Rehearsal", lambda parts, jobs: rehearsal)
    window.first_use.start()
    qtbot.waitUntil(window.first_use.isVisible)
    rehearsal.busy = False
    qtbot.waitUntil(window.first_use.isHidden)
    window.close()
    assert [call[0] for call in rehearsal.method_calls] == ["remember", "stop"]
