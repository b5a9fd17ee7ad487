"""The use cases. This is the only layer that calls both the plugins and the store."""

from peakloom.execution.monitor import Monitor
from peakloom.extensions.plugin_list import list_plugins
from peakloom.extensions.registry import PluginInfo
from peakloom.workflow.annotating import name_feature
from peakloom.workflow.comparison import ComparedRow, Comparison
from peakloom.workflow.deleting import delete_results
from peakloom.workflow.exporting import export
from peakloom.workflow.inspection import Inspection, inspect
from peakloom.workflow.ladders import find_ladder
from peakloom.workflow.processing import Report, run
from peakloom.workflow.viewing import Project

__all__ = [
    "ComparedRow",
    "Comparison",
    "Inspection",
    "Monitor",
    "PluginInfo",
    "Project",
    "Report",
    "delete_results",
    "export",
    "find_ladder",
    "inspect",
    "list_plugins",
    "name_feature",
    "run",
]
