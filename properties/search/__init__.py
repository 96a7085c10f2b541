"""Finding real programs in any language. The stages, in order:

1. `grammar`: what can be written, read from the language's templates and rules.
2. `infer`: the signature of each form, found by running it on sample values. Together they are a `Profile`.
3. `enumerate` puts a suspect form in each small context, follows Z3's leads, or lists the smallest programs;
   `generate` writes well-scoped programs at random. Where signatures do not cover a language, `evolve` varies
   programs within its grammar, guided by their runs.
4. `shrink`: a program that shows something is made small and plain.

`comparison` runs one program under two semantics, and `replaying` confirms a find.
`witnesses.find_witness` drives all four stages.
"""
