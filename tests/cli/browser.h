/* Headless Chromium, driven through its DevTools protocol on a pair of pipes. */
#ifndef GB_TESTS_CLI_BROWSER_H
#define GB_TESTS_CLI_BROWSER_H

#include "shell.h"

/* Opens a file of the scratch directory, and waits until it has loaded. The first call starts the
 * browser, or skips the test if there is no chromium on the path. */
void browse(const char *file);
void close_browser(void);

/* The value of an expression in the page. Text is valid until the next call. */
const char *page_text(const char *expression);
double page_number(const char *expression);

/* As a user would: a key such as "ArrowRight" in the focused element, and a click on an element,
 * at shares of its width and height. */
void press_key(const char *key, int key_code);
void click_on(const char *selector, double across, double down);

/* Since browse: errors and warnings of the console, exceptions and dialogs; and requests for
 * anything but the page. Each is also printed. */
unsigned page_complaints(void);
unsigned page_requests(void);

#endif
