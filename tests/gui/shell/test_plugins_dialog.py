import sys

from PyQt5.QtCore import Qt

from peakloom.extensions.plugin_switches import disabled_plugins
from peakloom.gui.shell.plugins_dialog import PluginsDialog


def test_origins_versions_and_errors_are_shown_and_plugins_switched(
    study, window, settle, home, monkeypatch
):
    monkeypatch.setattr(sys, "path", list(sys.path))
    window.menu_actions["plugins"].trigger()
    settle()
    dialog = window.findChild(PluginsDialog)

    def line(name):
        (item,) = dialog.tree.findItems(name, Qt.MatchExactly | Qt.MatchRecursive)
        return item

    def texts(name):
        return [line(name).text(column) for column in range(1, 5)]

    assert texts("complete")[:3] == ["reviser", "1", "Loaded"]
    assert line("complete").parent().text(0) == "unknown"
    (home / "plugins").mkdir()
    (home / "plugins" / "faulty.py").write_text("raise OSError('<b>no')")
    dialog.look_again.click()
    settle()
    dialog.tree.setCurrentItem(line("faulty.py"))
    assert texts("faulty.py")[2] == "Not loaded" and dialog.details.text() == "OSError: <b>no"

    for name in ("faulty.py", "complete"):
        line(name).setCheckState(0, Qt.Unchecked)
        settle()
        assert texts(name)[2] == "Disabled"
    assert disabled_plugins() == {"faulty.py", "reviser.complete"}
    line("complete").setCheckState(0, Qt.Checked)
    settle()
    assert disabled_plugins() == {"faulty.py"} and window.errors.isHidden()
