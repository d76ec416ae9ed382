"""The Arpege MasterK SAT2WEIGHT, also sold as the General Measure GMT-X1."""
