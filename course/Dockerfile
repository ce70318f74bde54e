# An image for grading with no network and no sight of your files. The guide has the commands.
FROM python:3.12-slim
COPY . /source
RUN pip install --no-cache-dir -c /source/requirements-extras.txt "/source[course]"
ENTRYPOINT ["dmimo"]
