#include "binding.h"
LANGUAGE_MODULE(prolog)
