# UNTESTED: this workflow has never run, and Peakloom has been tried on Linux only.
name: Bundles for Windows and macOS (untested)

on: workflow_dispatch

jobs:
  bundle:
    strategy:
      fail-fast: false
      matrix:
        include:
          - os: windows-latest
            folder: Peakloom
            program: dist/Peakloom/peakloom.exe
          - os: macos-latest
            folder: Peakloom.app
            program: dist/Peakloom.app/Contents/MacOS/peakloom
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Build
        run: python packaging/start.py bundle
      - name: Process the example and draw every tab
        run: |
          ${{ matrix.program }} example trial
          ${{ matrix.program }} run trial/runs --samples trial/samples.csv --project trial/study.peakloom --out trial/results
          ${{ matrix.program }} gui trial/study.peakloom --screenshots trial/tabs
      # An archive keeps the links and the permission to run, which an upload would lose.
      - name: Pack
        run: tar -czf peakloom-${{ runner.os }}.tar.gz -C dist ${{ matrix.folder }}
      - uses: actions/upload-artifact@v4
        with:
          name: peakloom-${{ runner.os }}
          path: |
            peakloom-${{ runner.os }}.tar.gz
            trial/tabs
