"""The release number, in the one place that the package and its metadata both read."""

VERSION = "0.2.0"
