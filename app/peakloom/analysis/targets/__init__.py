"""From a target list and raw runs to concentrations and isotopologues."""
