title: Ruin theory, recomputed
author: The ruinlib developers
copyright: "2026"
only_build_toc_files: true
bibtex_bibfiles: [references.bib]

execute:
  execute_notebooks: force   # the cache would not notice a change in the library
  timeout: 600
  stderr_output: error

html:
  favicon: _static/mark.svg

parse:
  myst_enable_extensions: [amsmath, dollarmath, colon_fence, deflist]

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents: {targetname: ruinlib.tex}

sphinx:
  local_extensions:
    publishing: book/_tools
    address: book/_tools
    downloads: book/_tools
    charts: book/_tools
    notebooks: book/_tools
    mathematics: book/_tools
    pictures: book/_tools
    proofs: book/_tools
    line_breaks: book/_tools
    pdf_layout: book/_tools
    folds: book/_tools
    permalinks: book/_tools
    glossary_links: book/_tools
    search_index: book/_tools
    theme_script: book/_tools
    icons: book/_tools
    anchors: book/_tools
    solutions: book/_tools
    author_year: book/_tools
    stated_values: book/_tools
  config:
    # Listed in full to leave out Thebe, which throws an error on every page, and togglebutton, which folds.py replaces.
    extensions: [myst_nb, jupyter_book, sphinx_external_toc, sphinx_book_theme, sphinx_copybutton,
      sphinx_design, sphinxcontrib.bibtex, sphinx_comments, sphinx_multitoc_numbering, sphinx.ext.autodoc,
      sphinx.ext.napoleon, sphinx_exercise, sphinx_proof,
      publishing, address, downloads, charts, notebooks,
      mathematics, pictures, proofs, line_breaks, pdf_layout, folds, permalinks, glossary_links, search_index,
      theme_script, icons, anchors, solutions, author_year, stated_values]
    bibtex_default_style: author_year
    bibtex_reference_style: round_brackets
    nb_render_markdown_format: myst
    nb_merge_streams: true
    nb_code_prompt_show: "Show the {type}"
    nb_code_prompt_hide: "Hide"
    templates_path: [_templates]
    html_context: {default_mode: auto}
    html_math_renderer: katex
    autodoc_member_order: bysource
    autodoc_typehints: none
    default_role: code
    copybutton_prompt_text: '>>> |\.\.\. '   # an example is copied without its prompts and its output
    copybutton_prompt_is_regexp: true
    napoleon_use_param: false
    napoleon_use_rtype: false
    toc_object_entries_show_parents: hide
    latex_domain_indices: false
    latex_show_pagerefs: true
    latex_elements:   # the preamble is book/_tools/pdf_preamble.tex
      printindex: ""
      tableofcontents: '\renewcommand{\contentsname}{Contents}\sphinxtableofcontents'
      fncychap: ""   # Sphinx's own style spells out "TWENTYONE"
      papersize: a4paper
      extraclassoptions: openany,oneside
