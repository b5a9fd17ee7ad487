"""The published methods. Each module registers all the plugins of one."""
