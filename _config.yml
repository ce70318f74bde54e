# Jupyter Book's settings. Build with `dmimo build`, which runs the notebooks through papermill first.
title: Energy and spectral efficiency in distributed massive MIMO
author: the dmimo contributors
copyright: "2026"

# Give the repository's address here, and each chapter gets a Binder button and a link to the repository.
repository:
  url: ""
  branch: main
launch_buttons:
  binderhub_url: https://mybinder.org
  notebook_interface: jupyterlab

html:
  extra_footer: An independent reproduction of arXiv:2501.01271, not by the paper's authors.

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

sphinx:
  recursive_update: true
  config:
    # The whole list, so as to leave out Thebe, which we do not use and whose script raises an error on each page.
    extensions:
      - jupyter_book
      - myst_nb
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_design
      - sphinx_exercise
      - sphinx_external_toc
      - sphinx_proof
      - sphinx_togglebutton
      - sphinx-mathjax-offline
      - sphinxcontrib.bibtex
    language: en
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js, finding.js]
    html_theme_options: {navbar_persistent: []} # or a second search box tops each page
    html_context: {default_mode: auto}
    html_favicon: book/_static/favicon.svg
    myst_heading_anchors: 3
    nb_render_markdown_format: myst
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    autodoc_member_order: bysource
    napoleon_use_ivar: true
    napoleon_attr_annotations: false
    autodoc_typehints: none # docstrings give shapes and units, and NumPy's aliases expand to several lines
    bibtex_bibfiles: [book/references.bib]
    bibtex_reference_style: author_year
