"""The HTML report, and the charts, maps and text helpers from which missions build chapters."""
