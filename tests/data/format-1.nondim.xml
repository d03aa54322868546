<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" xmlns:sbml="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="sample_nondim" name="sample (dimensionless)" metaid="sample" substanceUnits="dimensionless" timeUnits="dimensionless" volumeUnits="dimensionless" areaUnits="dimensionless" lengthUnits="dimensionless" extentUnits="dimensionless">
    <notes><body xmlns="http://www.w3.org/1999/xhtml">
<h2>A dimensionless model</h2>
<p>sbml-nondim 1.0.0 derived this model from “sample”, with the method standard. It is not that model: each id here stands for a rescaled quantity.</p>
<p>Parameters: 5 before, 1 after.</p>
<h3>Dimensionless groups</h3>
<table>
<tr><th>parameter</th><th>formula</th><th>value</th></tr>
<tr><td>load</td><td>use_k*(a - c)/g^2</td><td>0.5</td></tr>
</table>
<h3>Scales: original = scale × reduced + shift</h3>
<table>
<tr><th>quantity</th><th>scale</th><th>value</th><th>shift</th><th>value</th><th>original unit</th></tr>
<tr><td>time</td><td>1/g</td><td>2</td><td>0</td><td>0</td><td></td></tr>
<tr><td>X</td><td>(a - c)/g</td><td>2.5</td><td>0</td><td>0</td><td></td></tr>
<tr><td>y</td><td>(a - c)/g</td><td>2.5</td><td>E</td><td>4</td><td></td></tr>
</table>
<h3>Pivots</h3>
<table>
<tr><th>pivot</th><th>original value</th><th>now</th><th>by</th></tr>
<tr><td>c</td><td>0.25</td><td>0</td><td>translation</td></tr>
<tr><td>E</td><td>4</td><td>0</td><td>translation</td></tr>
<tr><td>a</td><td>1.5</td><td>1</td><td>scaling</td></tr>
<tr><td>g</td><td>0.5</td><td>1</td><td>scaling</td></tr>
</table>
<h3>Written in terms of your groups</h3>
<table>
<tr><th>constant</th><th>now</th></tr>
<tr><td>use_k</td><td>load</td></tr>
</table>
<p>Assumed: a - c &gt; 0, g &gt; 0.</p>
<p>Not counted, since nothing reads them: spare.</p>
<p>Not counted, since they cancel: cell.</p>
<p>Shifted, so their reduced values can be negative: y.</p>
<p>The fluxes of make, lose no longer map one to one to the original's: terms moved between reactions. Each species' net rate is exact.</p>
</body></notes>
    <annotation>
      <mapping xmlns="urn:sbml-nondim:mapping:1">
        <provenance tool="sbml-nondim" version="1.0.0" method="standard" model="sample"/>
        <source id="cell" value="2"/>
        <source id="a" value="1.5"/>
        <source id="c" value="0.25"/>
        <source id="g" value="0.5"/>
        <source id="E" value="4"/>
        <source id="spare" value="9"/>
        <source id="use_k" reaction="use" local="k" value="0.1"/>
        <source id="X" value="3"/>
        <source id="y" value="2"/>
        <time><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><cn type="integer">1</cn><ci>g</ci></apply></math></time>
        <variable id="X"><scale><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><minus/><ci>a</ci><ci>c</ci></apply><ci>g</ci></apply></math></scale></variable>
        <variable id="y"><scale><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><minus/><ci>a</ci><ci>c</ci></apply><ci>g</ci></apply></math></scale><shift><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>E</ci></math></shift></variable>
        <parameter id="load"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><ci>use_k</ci><apply><minus/><ci>a</ci><ci>c</ci></apply></apply><apply><power/><ci>g</ci><cn type="integer">2</cn></apply></apply></math></parameter>
        <fixed id="cell" value="1" role="cancels"/>
        <fixed id="spare" value="1" role="unused"/>
        <fixed id="c" value="0" role="translation"/>
        <fixed id="E" value="0" role="translation"/>
        <fixed id="a" value="1" role="scaling"/>
        <fixed id="g" value="1" role="scaling"/>
        <replaced id="use_k"><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>load</ci></math></replaced>
        <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><minus/><ci>a</ci><ci>c</ci></apply></math></positive>
        <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>g</ci></math></positive>
        <flux id="use"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>cell</ci><apply><minus/><ci>a</ci><ci>c</ci></apply></apply></math></flux>
        <species id="X" compartment="cell" measure="concentration"/>
      </mapping>
    </annotation>
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="1" units="dimensionless" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="X" compartment="cell" initialConcentration="1.2" substanceUnits="dimensionless" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="y" value="-0.8" units="dimensionless" constant="false"/>
      <parameter id="load" value="0.5" units="dimensionless" constant="true"/>
    </listOfParameters>
    <listOfRules>
      <rateRule variable="y">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><apply><minus/><ci>y</ci></apply><ci>X</ci></apply></math>
      </rateRule>
    </listOfRules>
    <listOfReactions>
      <reaction id="make" reversible="false">
        <listOfProducts>
          <speciesReference species="X" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><cn sbml:units="dimensionless" type="integer">1</cn></math>
        </kineticLaw>
      </reaction>
      <reaction id="lose" reversible="false">
        <listOfReactants>
          <speciesReference species="X" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><ci>X</ci></math>
        </kineticLaw>
      </reaction>
      <reaction id="use" reversible="false">
        <listOfReactants>
          <speciesReference species="X" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>load</ci><apply><power/><ci>X</ci><cn sbml:units="dimensionless" type="integer">2</cn></apply></apply></math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
