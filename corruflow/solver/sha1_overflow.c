/* Preloaded into builds of OpenFOAM in which every function object dies of a "sha1" stream error.
 *
 * Their checksum stream takes strings, but leaves single characters to std::streambuf::overflow,
 * which refuses them. Newer compilers send single characters. This stands in for that function:
 * it hands the checksum stream its character as a string, and refuses for any other as before. */

enum { END_OF_FILE = -1, TYPE_INFO = -1, TYPE_NAME = 1, XSPUTN = 12 }; /* libstdc++'s fixed ABI */

char *strstr(const char *, const char *);
int overflow(void ***, int) __asm__("_ZNSt15basic_streambufIcSt11char_traitsIcEE8overflowEi");

int overflow(void ***buffer, int character)
{
    void **methods = *buffer;
    const char *type = ((const char **)methods[TYPE_INFO])[TYPE_NAME];
    if (character == END_OF_FILE || !strstr(type, "sha1buf"))
        return END_OF_FILE;
    char text = (char)character;
    ((long (*)(void *, const char *, long))methods[XSPUTN])(buffer, &text, 1);
    return character;
}
