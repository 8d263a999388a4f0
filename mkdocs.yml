site_name: metaheur
site_description: A metaheuristic toolkit in Python
use_directory_urls: false  # so that the site also works when it is opened as files
exclude_docs: |
  *.py
  !gallery/*.py
  __pycache__/
hooks: [docs/site_support/root_pages.py, docs/site_support/notebook_pages.py]
extra_css: [site_support/wide.css]
watch: [README.md, CONTRIBUTING.md, metaheur, plugins]

theme:
  name: material
  font: false  # the reader's own fonts: the site fetches nothing from the network
  features: [content.code.copy, navigation.footer, navigation.sections]

validation:  # --strict turns each warning into a failure
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [., plugins]
          options:
            extensions: [docs/site_support/examples.py]
            docstring_style: google
            docstring_options: {warn_missing_types: false}
            line_length: 100
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_if_no_docstring: true
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            show_labels: false
            signature_crossrefs: true

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Glossary: glossary.md
  - Solving:
      - plants.md
      - vehicles.md
      - model.md
      - inputs.md
      - plant-tables.md
      - tours.md
      - configs.md
      - parts.md
      - lns.md
      - composing.md
      - genetic.md
  - Experiments:
      - comparing.md
      - result-tables.md
      - report.md
      - tuning.md
      - spaces.md
      - tuning-goals.md
      - tuning-verdict.md
      - outside-solvers.md
      - watching.md
      - tracking.md
      - notebooks.md
      - gallery/stagnation.md
      - workspace.md
      - resuming.md
      - clusters.md
  - Your own problem:
      - functions.md
      - gallery.md
      - continuous.md
      - constraints.md
  - Extending:
      - plugins.md
      - encodings.md
      - neighbourhoods.md
      - graphs.md
      - kernels.md
  - Reference:
      - parameters.md
      - benchmarks.md
      - limits.md
  - Python API:
      - api/functions.md
      - api/parts.md
      - api/problems.md
      - api/kernels.md
      - api/files.md
      - api/bundled.md
  - The project:
      - architecture.md
      - CONTRIBUTING.md
