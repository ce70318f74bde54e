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

bibtex_bibfiles: [book/references.bib]

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_exercise
    - sphinx_proof
    - sphinx-mathjax-offline
  config:
    language: en
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_favicon: book/_static/favicon.svg
    myst_heading_anchors: 3
    nb_render_markdown_format: myst
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    autodoc_member_order: bysource
    autodoc_typehints: description
    autodoc_typehints_description_target: documented
    bibtex_reference_style: author_year
