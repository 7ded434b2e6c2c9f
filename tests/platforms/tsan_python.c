/* Python with ThreadSanitizer linked in, for `make sanitize-threads`. Clang 14's shared copy of it
 * crashes when it is preloaded. */
int Py_BytesMain(int argc, char **argv);

int main(int argc, char **argv) { return Py_BytesMain(argc, argv); }

const char *__tsan_default_options(void) { return "halt_on_error=1"; }

/* OpenMP's runtime is not instrumented, so its own locks would look like races. Its tool Archer
 * reports the order that they give. Archer advises ignore_noninstrumented_modules=1 instead, but on
 * Linux that also hides the races of the kernels' own memcpy and memset. */
const char *__tsan_default_suppressions(void) { return "called_from_lib:libomp.so"; }
