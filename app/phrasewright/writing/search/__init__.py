"""The search of the diagram for one phrase that reads well."""
