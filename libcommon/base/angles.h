// The sines and cosines of three angles at once, to round-off, in a fraction of the library's time.
#pragma once

void esdg_sines_and_cosines(const double angles[3], double sines[3], double cosines[3]);
