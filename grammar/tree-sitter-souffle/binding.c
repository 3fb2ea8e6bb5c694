#include "binding.h"
LANGUAGE_MODULE(souffle)
