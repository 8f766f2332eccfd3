"""From memberships to measures, tables, plots and files."""
