/* Apart from crt.c, so that a DLL needs no `main`. Rust reads its arguments for itself. */
void run_constructors(void);
void exit(int);
int main(int, char **);

void mainCRTStartup(void) {
  run_constructors();
  exit(main(0, 0));
}
