"""The backbone's lists, from one table of their peaks to rival spin systems for each amide."""
