"""The use cases. This is the only layer that calls both the plugins and the store."""

from peakloom.analysis.targets.drafting import target_for
from peakloom.execution.monitor import Monitor
from peakloom.extensions.plugin_list import list_plugins
from peakloom.extensions.registry import PluginInfo
from peakloom.workflow.curation.editing import name_feature
from peakloom.workflow.curation.target_changes import (
    exclude_standard,
    integrate_target,
    set_targets,
)
from peakloom.workflow.intake.inspection import Inspection, inspect
from peakloom.workflow.pipeline.run import Report, run
from peakloom.workflow.results.comparison import ComparedRow, Comparison
from peakloom.workflow.results.deletion import delete_results
from peakloom.workflow.results.export import export
from peakloom.workflow.results.project import Project
from peakloom.workflow.retention.ladders import find_ladder

__all__ = [
    "ComparedRow",
    "Comparison",
    "Inspection",
    "Monitor",
    "PluginInfo",
    "Project",
    "Report",
    "delete_results",
    "exclude_standard",
    "export",
    "find_ladder",
    "inspect",
    "integrate_target",
    "list_plugins",
    "name_feature",
    "run",
    "set_targets",
    "target_for",
]
