// The rules' tests lint their cases under this file's name, which puts them in this project.
export {};
