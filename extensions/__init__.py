"""The few lines that each host loads, and the installer that fills in their folder and puts them in place."""
